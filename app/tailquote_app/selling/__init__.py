"""The rules of selling, with no web framework in them. docs/selling.md states them for users.

A contract is offered on a `publication`, which `review` checks and `publishing` stores.
An `order` becomes a priced quote in `drafting`, within the publication's `limits` and unless
`referral`, helped by `deductibles`, finds that it needs a person. `life` takes the quote on from
there: `approval` can change its premium, and a bind asks `periods`, `capacity` and
`event_capacity`.
Every change of state is announced through `changes`.
"""
