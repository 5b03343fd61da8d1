"""From the law of the recoveries to their loaded mean."""

import math

from tailquote.laws.quadrature import Estimate, Integrand
from tailquote.loading import Loading
from tailquote.pricing.recoveries import Recoveries
from tailquote.pricing.terms import (
    ContractPrinciple,
    CostOfCapital,
    ExpectedValue,
    Principle,
    ProportionalHazard,
    StandardDeviation,
)


def loaded_mean(principle: Principle, recoveries: Recoveries, loading: Loading) -> Estimate:
    """The premium before reinstatement premiums are credited; infinite where there is none.

    `loading` is the contract's own.
    """
    if recoveries.event_mean == math.inf:
        return Estimate(math.inf)
    mean, error = recoveries.summary.mean
    match principle:
        case ContractPrinciple():
            premium = loading.premium(recoveries.law, recoveries.cover.layer)
            if not recoveries.cover.is_annual or premium == math.inf:
                return Estimate(recoveries.events * premium)
            ratio = premium / recoveries.event_mean if recoveries.event_mean else 1.0
            return Estimate(ratio * mean, ratio * error)
        case ExpectedValue(loading=rate):
            return Estimate((1 + rate) * mean, (1 + rate) * error)
        case StandardDeviation(loading=rate) if rate:
            variance, off = recoveries.variance()
            if variance == math.inf:
                return Estimate(math.inf)
            deviation = math.sqrt(variance)
            off = math.sqrt(variance + off) - deviation
            return Estimate(mean + rate * deviation, error + rate * off)
        case ProportionalHazard(risk_aversion=rho) if rho > 1:
            root = Integrand(lambda _, p: p ** (1 / rho), power=1 / rho)
            distorted = recoveries.integral(root, beside=mean)
            return Estimate(max(distorted.value, mean), distorted.error)
        case CostOfCapital(rate=rate, tail_share=share):
            cvar, off = recoveries.cvar(share)
            return Estimate(mean + rate * max(cvar - mean, 0), error + rate * off)
    return Estimate(mean, error)
