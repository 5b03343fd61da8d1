"""Chooses the designer that suits what a row stands for."""

from tailquote.ruin.inputs import Events
from tailquote.ruin.solver.design import Designer
from tailquote.ruin.solver.models import PeriodModel, PoissonModel
from tailquote.ruin.solver.periods import PeriodDesigner
from tailquote.ruin.solver.poisson import PoissonDesigner
from tailquote.ruin.spec import RuinReinsuranceSpec


def designer_for(events: Events, spec: RuinReinsuranceSpec) -> Designer:
    if spec.one_per_period:
        return PeriodDesigner(events, spec, PeriodModel(float(events.loss.mean())))
    return PoissonDesigner(events, spec, PoissonModel())
