"""One picture of all the reproductions: our figure against the published one, for each cell."""

from matplotlib.figure import Figure

MARKS = {"reproduced": ("o", "#0072b2"), "better": ("v", "#009e73"), "worse": ("^", "#d55e00")}
FLOOR = 1e-5  # where an error of 0 is drawn


def draw(errors, path):
    """`errors` has, by paper, a (published, ours, verdict) for each cell."""
    papers = {title: cells for title, cells in errors.items() if cells}
    if not papers:
        return
    figure = Figure(figsize=(2.6 * len(papers), 3.2), layout="constrained")
    panels = figure.subplots(1, len(papers), sharex=True, sharey=True, squeeze=False)[0]
    for panel, (title, cells) in zip(panels, papers.items(), strict=True):
        panel.plot([FLOOR, 300], [FLOOR, 300], color="0.75", linewidth=1, zorder=0)
        for verdict, (marker, colour) in MARKS.items():
            chosen = [cell for cell in cells if cell[2] == verdict]
            published, ours = ([max(cell[side], FLOOR) for cell in chosen] for side in (0, 1))
            panel.scatter(published, ours, s=16, c=colour, marker=marker, lw=0, label=verdict)
        panel.set(title=title, xscale="log", yscale="log", xlabel="published error", aspect="equal")
    panels[0].set_ylabel("our error")
    panels[0].legend(frameon=False, loc="upper left", handletextpad=0)
    figure.savefig(path, dpi=130, metadata={"Software": None})
