"""What a portfolio's page shows."""

from ..._result.result import Result
from ..shared.overview import last_schedule, overview
from ..shared.portfolio_overview import HEADINGS, portfolio_overview, standing_of
from ..shared.project_load import colour_of, project_load
from ..shared.update_story import update_story
from ..shared.who_does_what import who_does_what
from .gantt import gantt_data
from .stacked_load import load_charts


def portfolio_values(result: Result) -> dict[str, object]:
    """For templates/portfolio.html."""
    summary, load = overview(result), project_load(result)
    charts = load_charts(load)
    return {
        "result": result,
        "overview": summary,
        "portfolio": portfolio_overview(result),
        "headings": HEADINGS,
        "charts": charts,
        "uncharted": len(load.resources) - len(charts),
        "colours": [(name, colour_of(number)) for number, name in enumerate(load.projects)],
        "projects": [(standing_of(own).name, overview(own), _news(own)) for own in result.projects],
        "gantt": gantt_data(result, summary),
        "people": who_does_what(result),
        "schedule": last_schedule(result),
    }


def _news(result: Result) -> list[str]:
    return list(update_story(result.update, result.phrasing).headlines) if result.update else []
