"""The result as one HTML page that needs no other file and no network. Imports shared."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from keelplan.converters.files.safe_text import printable

from ..._plan.phrasing import MONTHS, number, percent
from ..._result.result import Result
from ..shared.headline import REQUIRED_HEADINGS
from ..shared.milestone_views import left_out, milestone_views
from ..shared.overview import last_schedule, overview
from ..shared.register_tables import ALONE, mitigation_sentence
from ..shared.update_story import update_story
from ..shared.who_does_what import who_does_what
from .forecast_panels import forecast_panel
from .gantt import gantt_data
from .plots import fever_chart, resource_plots
from .portfolio_page import portfolio_values
from .weekly_table import heat, weekly_table


def environment() -> Environment:
    """Jinja for the files in templates/. Whatever a template prints is made safe to show."""
    jinja = Environment(
        loader=PackageLoader("keelplan.templates", "."),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.filters |= {"number": number, "percent": percent}
    jinja.globals |= {"heat": heat, "months": MONTHS}
    jinja.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return jinja


def write_page(result: Result, path: Path) -> None:
    if result.projects:
        html = environment().get_template("portfolio.html").render(portfolio_values(result))
        path.write_text(html, encoding="utf-8", newline="\n")
        return
    summary = overview(result)
    schedule = last_schedule(result)
    forecast, update = schedule.forecast, result.update
    views = milestone_views(result, forecast, summary.phrasing) if forecast else []
    page = environment().get_template("page.html")
    html = page.render(
        result=result,
        overview=summary,
        required_headings=REQUIRED_HEADINGS,
        gantt=gantt_data(result, summary),
        panels=list(map(forecast_panel, views)),
        unlisted=forecast and left_out(forecast),
        mitigation=forecast and mitigation_sentence(forecast, summary.phrasing),
        alone=ALONE,
        story=update and update_story(update, summary.phrasing),
        fever=update and fever_chart(update),
        resources=resource_plots(result),
        weekly=weekly_table(result),
        people=who_does_what(result),
        schedule=schedule,
        names={task.id: task.name for task in result.plan.tasks},
    )
    path.write_text(html, encoding="utf-8", newline="\n")


def _printable(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
