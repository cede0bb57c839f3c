"""Making the field pack."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsFeedback, QgsPrintLayout, QgsProject, QgsSettings
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QProgressDialog,
    QPushButton,
    QWidget,
)

from ...contract.errors import LoggerPlanError
from ...contract.language import tr, translatable
from ...contract.result import Result
from ...contract.study import SETTINGS, Study, settings_about
from ...gis.pack.layers import layers_of
from ...gis.pack.printing import export_pdf, lay_out, layout_of, read_template, unbind
from ..dialogs.files import ask_for_folder
from ..dialogs.stale import when_current
from ..editors.forms import SettingsForm
from ..editors.picking import tool_button
from ..state.pages import Page
from ..state.result_studies import flow_tried, presented
from ..state.session import Session
from ..widgets import messages
from ..widgets.parts import Notice, column, folding_box, text_label, theme_icon
from ..widgets.tables import TablesView
from .panel import Panel

# The dock fills these in itself.
_OWN = ("pack_folder", "pack_purpose", "count_reason")
_SETTINGS = [name for name in (*settings_about("pack"), "cost") if name not in _OWN]
_TEMPLATE = "loggerplan/packTemplate"


class PackPanel(Panel):
    page = Page.RESULT
    order = 80
    title = translatable("Field pack")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.pack = Path()  # the last one's GeoPackage
        self._packed: list[str] = []  # its loggers
        self.make_button = QPushButton(theme_icon("mActionSaveAsPDF"), tr("Field pack…"))
        self.make_button.setToolTip(
            tr("A PDF with a page for each site, and files for QField and a GPS")
        )
        self.buttons = [self.make_button]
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
        main = [name for name in _SETTINGS if not SETTINGS[name].advanced]
        layout = column(self)
        for widget in (
            self.last_pack,
            SettingsForm(session, main),
            folding_box(tr("Advanced"), self._further(), True),
        ):
            layout.addWidget(widget)
        self.last_pack.hide()

        self.make_button.clicked.connect(lambda: when_current(session, self._make))
        self.open_button.clicked.connect(self._open)
        self.edit_button.clicked.connect(self._edit)
        self.print_button.clicked.connect(self._print_again)
        closed = Qt.ConnectionType.QueuedConnection  # once the designer is off QGIS's list
        session.iface.layoutDesignerClosed.connect(self._let_go, closed)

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
        layout.addWidget(
            SettingsForm(self.session, [name for name in _SETTINGS if SETTINGS[name].advanced])
        )
        layout.addWidget(text_label(tr("Your own print template")))
        layout.addWidget(self.template)
        return further

    def _make(self) -> None:
        session = self.session
        if not (folder := ask_for_folder(session, tr("Folder for the field pack"), writing=True)):
            return
        try:
            if template := self._template():
                read_template(template)
        except LoggerPlanError as error:
            session.fail(error)
            return
        study, progress = _pack_study(session, folder), session.progressed.emit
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
            self.attentionWanted.emit()
            self._print(layout)

    def _layout(self) -> QgsPrintLayout | None:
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
            self._let_go()

    def _let_go(self) -> None:
        """Of a pack in a temporary folder, whose layers QGIS would say are about to be lost."""
        project, layers = QgsProject.instance(), layers_of(QgsProject.instance(), self.pack)
        is_idle = not (
            self.session.iface.openLayoutDesigners() or any(x.isEditable() for x in layers)
        )
        if is_idle and any(layer.isTemporary() for layer in layers):
            unbind(project, self.pack)

    def _open(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.pack.with_suffix(".pdf"))))

    def _edit(self) -> None:
        if (layout := self._layout()) is not None:
            self.session.iface.openLayoutDesigner(layout).setAtlasPreviewEnabled(True)


def _pack_study(session: Session, folder: Path) -> Study:
    """Backups are judged as the result's own layouts were."""
    outcome = session.outcome
    study, nodes = outcome.study, outcome.nodes
    changes: dict[str, Any] = {name: session.get(name) for name in _SETTINGS}
    reason = outcome.result.count_reason if outcome.result else ""
    if reason and outcome.result and len(nodes) != outcome.result.recommended:
        text = tr("The count of {count} was chosen by hand. {advice}")
        reason = text.format(
            count=len(nodes), advice=reason if outcome.result.advised else ""
        ).strip()
    if study.command != "design":
        changes |= {"flow_tests": None, "auto_flow_tests": 0}
        changes["pack_purpose"] = "demands" if study.placement.method == "svd" else "leaks"
        changes["delta_d"] = flow_tried(session)
    else:
        changes["pack_purpose"] = "roughness"
        changes["loggers"] = str(study.counts[-1])
        if study.loads.auto_flow_tests:
            changes |= {"flow_tests": outcome.flow_tests, "auto_flow_tests": 0}
    changes |= {"pack_folder": str(folder), "count_reason": reason or None, "pick": None}
    return presented(session, study.changed(command="pack", nodes=nodes, **changes))


PANELS = (PackPanel,)
