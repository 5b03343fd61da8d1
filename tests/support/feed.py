"""A reader of the event feed."""

from tests.support.api import body


class Reader:
    """Starts at the end of the feed, and gives each later event once."""

    def __init__(self, api, **query):
        self._api, self._query, self.cursor = api, query, None
        self.news()

    def news(self):
        found, more = [], True
        while more:
            resume = {"starting_after": self.cursor} if self.cursor else {}
            page = body(self._api.get("/v1/events", params=self._query | resume))
            found += page["data"]
            self.cursor, more = page["next_cursor"], page["has_more"]
        return found


def story(events):
    return [(event["type"], event["resource_id"]) for event in events]
