"""Reading a report back as a browser would: the HTML by a parser, each plot as XML."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.plots = set(), "", {}
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.add(tag)
        assert "href" not in attributes
        if "src" in attributes:
            kind, data = attributes["src"].split(",")
            assert kind == "data:image/svg+xml;base64"
            texts = ElementTree.fromstring(base64.b64decode(data)).iterfind(".//{*}text")
            self.plots[attributes["alt"]] = [text.text.strip() for text in texts]

    def handle_data(self, data):
        self.text += data
