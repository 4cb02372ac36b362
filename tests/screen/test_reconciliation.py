import os

import pytest

from editor.drawing import annotations


def test_measuring_loading_and_keeping(start, tmp_path):
    (tmp_path / "weighbridge.csv").write_text("from;to;value;sd\nfirst_feed;mixer;170,5;10\n")
    window = start("seven_flows")

    def shows(flow, text):
        window.wait(
            lambda app: any(
                text in tag.text for tag in annotations.ANNOTATIONS.of(app.document).get(("flows", flow), ())
            )
        )

    def picture(name):
        if folder := os.environ.get("MATTERFLOW_PICTURES"):
            window.screenshot(f"{folder}/{name}.png")

    window.do(lambda app: app.show_form(False))
    window.click("results.tab.Reconciliation")
    shows(2, "measured 300 ± 30")
    shows(3, "reconciled 150 ± 21")
    shows(6, "not determined")
    picture("seven_flows")

    window.click(window.flow(5))
    window.fill("properties.new.flows.5", "52.4 +/- 6")
    shows(6, "reconciled 100 ± 9.9")  # 152.4 - 52.4, and the root of 7.88² + 6²
    picture("measured")

    window.click(window.node("mixer"))
    window.key("ctrl+a")
    window.key("ctrl+c")
    assert "Measurements are not copied" in window.ask(lambda app: app.document.log[-1].text)
    picture("copied")

    window.click("reconciliation.keep")
    window.wait(lambda app: len(app.document.diagram.correlations) == 3)
    assert window.ask(lambda app: app.document.diagram.parameters["m1"].value) == pytest.approx(102.42596)

    window.click("reconciliation.set_up")
    picture("set_up")
    window.click("reconciliation_set_up.load")
    window.choose_file("weighbridge.csv")
    window.click("Add")
    shows(0, "suspect")
    window.click("Close")
    picture("suspect")
