"""Ruin."""

NOTES: dict[str, str] = {
    "cover_repriced": "The simulation charges what the cover costs on its own rows.",
    "diffusion_design_kept": "The simpler design was better on these rows, and was kept.",
    "no_break_even": "The index cover beats indemnity at no loading.",
    "ruin_by_period": "Each row is a whole period, and ruin is tested at the end of each.",
    "ruin_not_seen": "Under some cover no period makes a loss, so the rows show no ruin.",
    "ruin_too_remote": "A probability is too small to tell, and is shown at the least one given.",
    "repeats_reduced": "Fewer paths were simulated than was asked.",
}

CAUTIONS: dict[str, str] = {
    "collinear_index": "One index column is a linear function of the others.",
    "copula_fits_poorly": "The copula model does not match the data.",
    "cover_pays_nothing": "The best cover at this loading is to buy none.",
    "data_cannot_tell": "The data do not show which cover is better.",
    "diffusion_understates_ruin": "The diffusion approximation puts ruin far below Lundberg's "
    "bound.",
    "few_losses": "Few rows hold a loss, so every figure is rough.",
    "horizon_not_resolved": "Too few paths were ruined to give a probability.",
    "in_sample_flatters": "The index cover does much worse cross-validated than in sample.",
    "index_buys_nothing": "The index tells too little to be worth its loading.",
    "index_not_trended": "`trend` restated the loss, but not an index that may be money.",
    "index_raises_ruin": "The index cover makes ruin more likely than no cover.",
    "infinite_variance": "The losses may have no finite variance, and so no decay rate.",
    "no_losing_period": "No period cost more than its premium, so the rows cannot show ruin.",
    "poisson_assumed": "The ruin figures take claims to arrive as a Poisson process.",
    "ruin_of_covered_events": "The ruin figures leave out the events that fail `pays_when`.",
    "ruin_certain": "The cover takes the insurer's whole margin, so ruin is certain.",
    "simulated_in_sample": "The simulation ran on the rows that the cover was fitted to.",
    "swap_at_no_charge": "The swap is struck at its mean, so nothing is charged for its risk.",
}
