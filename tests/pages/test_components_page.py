from tests.pages.test_forecast_page import SMALL


def test_an_areas_components_have_their_past_and_their_scores(visit):
    visit.open(SMALL).click("Assumptions")
    traces = visit.traces("total-fertility")
    assert traces["Estimated"]["x"][-1] == traces["Median"]["x"][0] == 2024
    assert "Life expectancy, years: areas, year 1" in visit.click("Evidence").page.inner_text("body")
