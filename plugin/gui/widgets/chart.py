"""Draws any Chart, in the colours of the theme and the user's units."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import (
    QColor,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
    QResizeEvent,
)
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...contract.display import Chart, Series, clock_moment
from ...contract.language import tr
from ...contract.units import Units
from ...gis.symbols import BLUE, GREEN, GREY, ORANGE, PINK, SKY, VERMILION
from .chart_axes import clock_axis, clock_label, number_label, span_axis, value_axis
from .messages import tooltip

_ON_LIGHT = (BLUE, ORANGE, GREEN, PINK, SKY, "#332288", "#999933", GREY)
_ON_DARK = (SKY, ORANGE, "#2fc79b", PINK, "#f0e442", "#a99cf0", "#bbbb55", "#bbc4cc")
_SWATCH_PX = 20
_MOST_DOTS = 40
_CENTRED = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class Point:
    series: Series
    index: int

    @property
    def x(self) -> float:
        return self.series.x[self.index]

    @property
    def y(self) -> float:
        return self.series.y[self.index] or 0.0

    @property
    def nodes(self) -> list[str] | None:
        return self.series.nodes[self.index] if self.series.nodes else None


class ChartWidget(QWidget):
    picked = pyqtSignal(object)  # a Point

    def __init__(self, plot_px: int = 105) -> None:
        super().__init__()
        self._plot_px = plot_px
        self.chart = Chart("", "", "", "", [])
        self._units = Units()
        self._chosen: int | None = None
        self._recommended: int | None = None
        self.setMouseTracking(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.show_chart(self.chart, self._units)

    def show_chart(
        self, chart: Chart, units: Units, chosen: int | None = None, recommended: int | None = None
    ) -> None:
        self.chart, self._units = chart, units
        self._chosen, self._recommended = (chosen, recommended) if chart.by_count else (None, None)
        self._x_size, self._y_size = units.size(chart.x_quantity), units.size(chart.y_quantity)
        # Readings that were set aside would flatten the others, so they stop at the plot's edge.
        sound = [s for s in chart.series if not (chart.category and s.style == "points")]
        rows = [row for s in sound for row in (s.y, s.low or [], s.high or [])]
        heights = [y / self._y_size for row in rows for y in row if y is not None]
        self._y = value_axis(heights, from_zero=chart.by_count)
        across = [x / self._x_size for s in chart.series for x in s.x]
        self._x = clock_axis(across) if chart.dated else span_axis(across, chart.by_count)
        self.setAccessibleName(tr(chart.title))
        self._fit()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(240, self.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        lines = 1 + max((row for row, _left in self._legend_places()), default=-1)
        self.setFixedHeight(self._plot_px + (lines + 4) * self.fontMetrics().height())

    def _legend_places(self) -> list[tuple[int, int]]:
        """Each series' line and left edge in the legend."""
        places, row, left = [], 0, 6
        for series in self.chart.series if len(self.chart.series) > 1 else []:
            width = _SWATCH_PX + self.fontMetrics().horizontalAdvance(tr(series.name)) + 14
            if left > 6 and left + width > self.width():
                row, left = row + 1, 6
            places.append((row, left))
            left += width
        return places

    def _plot(self) -> QRectF:
        metrics = self.fontMetrics()
        left = 12 + max(metrics.horizontalAdvance(number_label(y)) for y in self._y.ticks)
        return QRectF(left, 1.7 * metrics.height(), self.width() - left - 10, self._plot_px)

    def position(self, x: float, y: float, plot: QRectF | None = None) -> QPointF:
        """Where metric values are drawn."""
        plot = plot or self._plot()
        return QPointF(
            plot.left() + plot.width() * self._x.share(x / self._x_size),
            plot.bottom() - plot.height() * min(max(self._y.share(y / self._y_size), 0), 1),
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        # A theme's style sheet sets the colour of text, and not always the palette's others.
        ink = self.palette().color(self.foregroundRole())
        colours = _ON_DARK if ink.lightness() > 128 else _ON_LIGHT
        plot = self._plot()
        self._paint_axes(painter, plot, ink)
        for number, series in reversed(list(enumerate(self.chart.series))):
            self._paint_series(painter, plot, series, QColor(colours[number % len(colours)]))
        for number, series in enumerate(self.chart.series):
            is_lone = series.style == "points" and len(series.y) == 1 < len(self.chart.series[0].y)
            if is_lone and series.y[0] is not None:
                painter.setPen(QPen(ink, 1.4))  # one layout among many, such as the user's own
                painter.setBrush(QColor(colours[number % len(colours)]))
                painter.drawEllipse(self.position(series.x[0], series.y[0], plot), 5.0, 5.0)
        self._paint_choice(painter, plot, ink)
        self._paint_legend(painter, plot, colours, ink)
        painter.end()

    def _paint_axes(self, painter: QPainter, plot: QRectF, ink: QColor) -> None:
        line, chart = self.fontMetrics().height(), self.chart
        for tick in self._y.ticks:
            y = plot.bottom() - plot.height() * self._y.share(tick)
            painter.setPen(QPen(_faded(ink, 45), 1))
            painter.drawLine(QLineF(plot.left(), y, plot.right(), y))
            painter.setPen(ink)
            painter.drawText(
                QRectF(0, y - line / 2, plot.left() - 6, line), _RIGHT, number_label(tick)
            )
        for tick in self._x.ticks:
            x = plot.left() + plot.width() * self._x.share(tick)
            text = clock_label(tick) if chart.dated else number_label(tick)
            painter.drawText(QRectF(x - 40, plot.bottom() + 2, 80, line), _CENTRED, text)
        painter.drawText(
            QPointF(4, line - 2), self._units.label(tr(chart.y_label), chart.y_quantity)
        )
        across = self._units.label(tr(chart.x_label), chart.x_quantity)
        if chart.by_count and chart.series and len(chart.series[0].x) > 1:
            across = tr("{loggers} · click to choose").format(loggers=across)
        painter.drawText(QRectF(0, plot.bottom() + line, self.width(), line + 4), _CENTRED, across)

    def _paint_series(
        self, painter: QPainter, plot: QRectF, series: Series, colour: QColor
    ) -> None:
        def runs(values: list[float | None]) -> list[list[QPointF]]:
            """Stretches with no missing value."""
            found: list[list[QPointF]] = [[]]
            for x, y in zip(series.x, values):
                if y is None:
                    found.append([])
                else:
                    found[-1].append(self.position(x, y, plot))
            return found

        if series.low or series.high:
            low, high = (sum(runs(edge or series.y), []) for edge in (series.low, series.high))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(_faded(colour, 55))
            painter.drawPolygon(QPolygonF([*low, *reversed(high)]))
        painter.setBrush(colour)
        for run in runs(series.y):
            if series.style != "points":
                painter.setPen(_pen(series, colour))
                painter.drawPolyline(QPolygonF(run))
            few = series.style == "line" and len(series.x) <= _MOST_DOTS
            if few or series.style == "points" or len(run) == 1:
                painter.setPen(Qt.PenStyle.NoPen)
                for point in run:
                    painter.drawEllipse(point, 2.8, 2.8)

    def _paint_choice(self, painter: QPainter, plot: QRectF, ink: QColor) -> None:
        own = [point for point in self._points() if point.series is self.chart.series[0]]
        for point in own:
            at = self.position(point.x, point.y, plot)
            if point.x == self._chosen:
                painter.setPen(QPen(QColor(VERMILION), 1))
                painter.drawLine(QLineF(at.x(), plot.top(), at.x(), plot.bottom()))
                painter.setBrush(QColor(VERMILION))
                painter.drawEllipse(at, 4.5, 4.5)
            if point.x == self._recommended:
                painter.setPen(ink)
                top = at.y() + (4 if at.y() - plot.top() < 16 else -22)  # clear of the title
                painter.drawText(QRectF(at.x() - 10, top, 20, 18), _CENTRED, "★")

    def _paint_legend(
        self, painter: QPainter, plot: QRectF, colours: tuple[str, ...], ink: QColor
    ) -> None:
        line = self.fontMetrics().height()
        for number, (row, left) in enumerate(self._legend_places()):
            series, y = self.chart.series[number], plot.bottom() + (row + 2.7) * line
            colour = QColor(colours[number % len(colours)])
            painter.setPen(_pen(series, colour))
            painter.setBrush(colour)
            if series.style == "points":
                painter.drawEllipse(QPointF(left + _SWATCH_PX / 2, y), 2.2, 2.2)
            else:
                painter.drawLine(QLineF(left, y, left + _SWATCH_PX - 4, y))
            painter.setPen(ink)
            painter.drawText(QPointF(left + _SWATCH_PX, y + line / 3.5), tr(series.name))

    def _points(self) -> list[Point]:
        return [
            Point(series, index)
            for series in self.chart.series
            for index, y in enumerate(series.y)
            if y is not None
        ]

    def _point_at(self, where: QPointF) -> Point | None:
        """The nearest point. Another method's layout is picked only by a click right on it."""
        plot = self._plot()

        def distance(point: Point) -> float:
            gap = self.position(point.x, point.y, plot) - where
            if point.nodes is not None:
                return gap.manhattanLength() + 1 if gap.manhattanLength() < 9 else 1e9
            return abs(gap.x()) + min(abs(gap.y()), 9) + abs(gap.y()) / 100

        near = plot.adjusted(-8, -8, 8, 20).contains(where)
        return min(self._points(), key=distance, default=None) if near else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point, chart, units = self._point_at(QPointF(event.pos())), self.chart, self._units
        clickable = point is not None and (chart.by_count or point.nodes is not None)
        self.setCursor(
            Qt.CursorShape.PointingHandCursor if clickable else Qt.CursorShape.ArrowCursor
        )
        text = ""
        if point is not None:
            x = f"{point.x:g}" if chart.by_count else units.show(point.x, chart.x_quantity)
            x = f"{clock_moment(point.x):%Y-%m-%d %H:%M}" if chart.dated else x
            y = units.show(point.y, chart.y_quantity)
            text = f"{tr(chart.x_label)}: {x}\n{tr(point.series.name)}: {y}"
        self.setToolTip(tooltip(text))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = self._point_at(QPointF(event.pos()))
        if point is not None and event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(point)


def _pen(series: Series, colour: QColor) -> QPen:
    dashed = series.style == "dashed"
    return QPen(
        colour, 1.4 if dashed else 2, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    )


def _faded(colour: QColor, alpha: int) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), alpha)
