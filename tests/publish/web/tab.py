"""The web map in a browser's tab, on a desk or on a phone."""

SCREENS = {
    "desk": {"viewport": {"width": 1366, "height": 700}},
    "phone": {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True},
}
CANVAS_COLOUR = """([x, y]) => {
    const canvas = document.querySelector("#map canvas"), box = canvas.getBoundingClientRect();
    return [...canvas.getContext("2d").getImageData(x - box.left, y - box.top, 1, 1).data];
}"""
SCREEN_POINT = """([lon, lat]) => {
    const point = damageMap.map.latLngToContainerPoint([lat, lon]);
    const box = document.getElementById("map").getBoundingClientRect();
    return [box.left + point.x, box.top + point.y];
}"""
IS_SEEN = """node => {
    const { left, top, right, bottom } = node.getBoundingClientRect();
    const middle = (top + bottom) / 2, centre = (left + right) / 2;
    const points = [[left + 2, middle], [right - 2, middle]];
    points.push([centre, top + 2], [centre, bottom - 2]);
    return points.every(point => node.contains(document.elementFromPoint(...point)));
}"""


class Tab:
    """Playwright's page, with what a reader does and sees there. A place is (lon, lat)."""

    def __init__(self, page, screen):
        self.page, self.screen = page, screen

    def __getattr__(self, name):
        return getattr(self.page, name)

    def settle(self):
        self.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")

    def point(self, place):
        return self.evaluate(SCREEN_POINT, place)

    def colour_at(self, place):
        self.settle()
        return "#" + bytes(self.evaluate(CANVAS_COLOUR, self.point(place))[:3]).hex()

    def touch(self, place):
        self.evaluate("byId('frame').scrollIntoView({ block: 'nearest' })")
        self.settle()
        press = self.touchscreen.tap if self.screen == "phone" else self.mouse.click
        press(*self.point(place))
        self.wait_for_selector("#card")

    def look_at(self, place, zoom):
        move = "([[x, y], zoom]) => { damageMap.map.setView([y, x], zoom, { animate: false }) }"
        self.evaluate(move, [place, zoom])

    def centre_and_zoom(self):
        found = self.evaluate("[damageMap.map.getCenter(), damageMap.map.getZoom()]")
        return found[0]["lng"], found[0]["lat"], found[1]

    def sees(self, selector):
        """Whether an element is whole on the screen, with nothing over it."""
        return self.locator(selector).first.evaluate(IS_SEEN)

    def sees_place(self, place):
        under = "([x, y]) => byId('map').contains(document.elementFromPoint(x, y))"
        return self.evaluate(under, self.point(place))

    def figure(self, where, column):
        return self.locator(f'{where} [data-column="{column}"] dd').first.text_content()

    def choices(self, control):
        return self.eval_on_selector_all(f"#{control} option", "all => all.map(o => o.value)")

    def table_names(self):
        return self.locator("#table tbody th").all_text_contents()

    def lines_under(self, where, title):
        lines = self.locator(f'{where} h4:text-is("{title}") + dl div').all()
        return {
            each.locator("dt").text_content(): each.locator("dd").text_content() for each in lines
        }
