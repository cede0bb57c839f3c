"""Making the field pack, and reading back what the crew did."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsFeedback, QgsPrintLayout, QgsProject, QgsSettings
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QDir, Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QApplication,
    QFileDialog,
    QHBoxLayout,
    QProgressDialog,
    QPushButton,
    QWidget,
)

from ...contract.errors import LoggerPlanError
from ...contract.language import tr, translatable
from ...contract.result import Result
from ...contract.study import Study
from ...gis.pack.layers import layers_of
from ...gis.pack.printing import export_pdf, lay_out, layout_of, read_template
from ..editors.forms import SettingsForm
from ..editors.picking import tool_button
from ..state.pages import Page
from ..state.session import Session
from ..widgets import messages
from ..widgets.parts import Notice, column, folding_box, text_label, theme_icon
from ..widgets.tables import TablesView
from .panel import Panel

_MAIN = ("pack_title", "backups", "cost")
_FURTHER = ("backup_distance", "start_at", "case_budgets", "skip_case")
_TEMPLATE = "loggerplan/packTemplate"
_WITH_LOGGERS = ("demands", "leaks", "roughness", "field-test", "leak-monitoring")


class PackPanel(Panel):
    page = Page.RESULTS
    order = 80
    title = translatable("Field pack")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.pack: Path | None = None  # the last one's GeoPackage
        self._packed: list[str] = []  # its loggers
        self.make_button = QPushButton(theme_icon("mActionSaveAsPDF"), tr("Make the field pack…"))
        self.open_button = tool_button(
            tr("Open the PDF"), "mActionFileOpen", tr("In your PDF reader.")
        )
        tip = tr("Change the pages in QGIS's layout designer. The project keeps your changes.")
        self.edit_button = tool_button(tr("Edit the layout"), "mActionLayoutManager", tip)
        tip = tr("Write the PDF again, from the layout as you have changed it.")
        self.print_button = tool_button(tr("Print again"), "mActionFilePrint", tip)
        self.last_pack, self.notice, self.tables = QWidget(), Notice(), TablesView()
        self.template = QgsFileWidget()
        made, buttons = column(self.last_pack), QHBoxLayout()
        made.addLayout(buttons)
        made.addWidget(self.notice)
        made.addWidget(self.tables)
        for button in (self.open_button, self.edit_button, self.print_button):
            buttons.addWidget(button)
        about = tr(
            "For the layout on show: a PDF with a page for each site, backup sites, a visiting "
            "order, the case for the order, and files for QField and a GPS."
        )
        layout = column(self)
        for widget in (
            *(text_label(about), SettingsForm(session, _MAIN)),
            folding_box(tr("Advanced"), self._further(), True),
            *(self.make_button, self.last_pack),
        ):
            layout.addWidget(widget)
        self.last_pack.hide()

        self.make_button.clicked.connect(self._make)
        self.open_button.clicked.connect(self._open)
        self.edit_button.clicked.connect(self._edit)
        self.print_button.clicked.connect(self._print_again)

    def wanted(self) -> bool:
        return bool(self.session.outcome.nodes) and not self.session.outcome.is_partial

    def refresh(self) -> None:
        """What is shown of the last pack would pass for that of another layout."""
        is_current = set(self._packed) == set(self.session.outcome.nodes)
        self.last_pack.setVisible(is_current)

    def _template(self) -> Path | None:
        return Path(name) if (name := self.template.filePath()) else None

    def _further(self) -> QWidget:
        self.template.setFilter(f"{tr('Print templates')} (*.qpt)")
        self.template.setFilePath(QgsSettings().value(_TEMPLATE, ""))
        self.template.fileChanged.connect(lambda name: QgsSettings().setValue(_TEMPLATE, name))
        self.template.setToolTip(
            tr("A pack's layout that you edited and saved as a template. Every project uses it.")
        )
        layout = column(further := QWidget())
        layout.addWidget(SettingsForm(self.session, _FURTHER))
        layout.addWidget(text_label(tr("Your own print template")))
        layout.addWidget(self.template)
        return further

    def _make(self) -> None:
        session, project = self.session, QgsProject.instance()
        start = str(self.pack.parent) if self.pack else project.homePath() or QDir.homePath()
        window, title = session.iface.mainWindow(), tr("Folder for the field pack")
        if not (folder := QFileDialog.getExistingDirectory(window, title, start)):
            return
        try:
            if template := self._template():
                read_template(template)
        except LoggerPlanError as error:
            session.fail(error)
            return
        study, progress = _pack_study(session, Path(folder)), session.progressed.emit
        session.when_ready(
            lambda: session.worker.run(study, self._planned, session.fail, progress=progress)
        )

    def _planned(self, result: Result) -> None:
        project = QgsProject.instance()
        self.pack = Path(result["files"][0])
        self.tables.show_tables(result.tables, self.session.units, unfold_first=True)
        said = shown.warnings if (shown := self.session.outcome.result) else []
        self.notice.say("\n".join(warning for warning in result.warnings if warning not in said))
        try:
            layout = lay_out(project, self.pack, self._template())
        except LoggerPlanError as error:
            self.session.fail(error)
        else:
            self._packed = result.layout().nodes
            self.refresh()
            self._print(layout)

    def _layout(self) -> QgsPrintLayout | None:
        assert self.pack is not None
        project = QgsProject.instance()
        layout = layout_of(project, self.pack)
        if layout is None or not layers_of(project, self.pack):  # the user has removed them
            try:
                return lay_out(project, self.pack, None if layout else self._template())
            except LoggerPlanError as error:
                self.session.fail(error)
                return None
        return layout

    def _print_again(self) -> None:
        if (layout := self._layout()) is not None:
            self._print(layout)

    def _print(self, layout: QgsPrintLayout) -> None:
        assert self.pack is not None
        session, feedback = self.session, QgsFeedback()
        window = session.iface.mainWindow()
        dialog = QProgressDialog(tr("Printing the field pack…"), tr("Cancel"), 0, 100, window)
        dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
        dialog.setMinimumDuration(0)
        dialog.canceled.connect(feedback.cancel)

        def advance(percent: float) -> None:
            dialog.setValue(min(int(percent), 99))
            QApplication.processEvents()

        feedback.progressChanged.connect(advance)
        try:
            if export_pdf(layout, self.pack.with_suffix(".pdf"), feedback):
                session.tell(
                    tr("The field pack is in {}").format(self.pack.parent), messages.SUCCESS
                )
        except LoggerPlanError as error:
            session.fail(error)
        finally:
            dialog.reset()
            dialog.deleteLater()

    def _open(self) -> None:
        assert self.pack is not None
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.pack.with_suffix(".pdf"))))

    def _edit(self) -> None:
        if (layout := self._layout()) is not None:
            self.session.iface.openLayoutDesigner(layout).setAtlasPreviewEnabled(True)


def _pack_study(session: Session, folder: Path) -> Study:
    """Backups are judged as the result's own layouts were."""
    outcome = session.outcome
    result, nodes = outcome.result, outcome.nodes
    assert result is not None
    study = result.study
    changes: dict[str, Any] = {name: session.get(name) for name in (*_MAIN, *_FURTHER)}
    reason = next((note for note in result.notes if note.startswith("Recommended count")), None)
    if reason and len(nodes) != result.recommended:
        reason = tr("The count of {count} was chosen by hand. {advice}").format(
            count=len(nodes), advice=reason
        )
    if study.command != "design":
        changes |= {"flow_tests": None, "auto_flow_tests": 0}
        changes["pack_purpose"] = "demands" if study.placement.method == "svd" else "leaks"
        changes["delta_d"] = result.figures.get("delta_d_lps", study.placement.delta_d)
    else:
        changes["pack_purpose"] = "roughness"
        changes["loggers"] = str(max(layout.count for layout in result.layouts))
        if study.loads.auto_flow_tests:
            hydrants = [test["node"] for test in result["flow_tests"]]
            changes |= {"flow_tests": hydrants, "auto_flow_tests": 0}
    changes |= {"pack_folder": str(folder), "count_reason": reason, "pick": None}
    return outcome.presented(study.changed(command="pack", nodes=nodes, **changes))


class FieldStatusPanel(Panel):
    page = Page.SITES
    order = 90
    title = translatable("Back from the field")
    purposes = _WITH_LOGGERS
    settings = ("field_status",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        about = tr(
            "Reads a field pack that the crew has filled in. Installed loggers become existing, "
            "sites that were not accessible forbidden, and the rest are placed again."
        )
        self.read_button = QPushButton(theme_icon("mActionFileOpen"), tr("Read the statuses…"))
        layout = column(self)
        layout.addWidget(text_label(about))
        layout.addWidget(self.read_button)
        self.read_button.clicked.connect(self._read)

    def _read(self) -> None:
        session = self.session
        kinds = f"{tr('Field packs')} (*.gpkg *.xlsx *.csv *.shp);;{tr('All files')} (*)"
        start = QgsProject.instance().homePath() or QDir.homePath()
        window, title = session.iface.mainWindow(), tr("Status from the field")
        if path := QFileDialog.getOpenFileName(window, title, start, kinds)[0]:
            # Any command's result carries its study with the statuses applied; this is quick.
            session.run_command("inspect", self._take, field_status=path, loggers=None)

    def _take(self, result: Result) -> None:
        session, study = self.session, result.study
        names = ("existing", "forbidden", "pinned", "existing_layer", "forbidden_layer")
        changes = {name: study[name] for name in names}
        if all(session.get(name) == value for name, value in changes.items()):
            session.tell(tr("That pack has no status that is new to this study."), messages.WARNING)
        elif study.how_many.loggers is None:
            session.set_many(changes, tr("Status from the field"))
            session.tell(tr("Every logger is installed."), messages.SUCCESS)
        else:
            changes |= {"loggers": study.how_many.loggers, "phases": None}
            session.set_many(changes, tr("Status from the field"))
            text = tr("Read the statuses. Loggers left to place: {count}.")
            session.tell(text.format(count=study.how_many.loggers))
            session.run()


PANELS = (PackPanel, FieldStatusPanel)
