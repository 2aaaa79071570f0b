"""The convergence plot and the performance profile."""

from .measure import groups
from .tables import seconds_of


def new_axes(title, x_label, y_label):
    # Imported late: the tables need no Matplotlib.
    from matplotlib.figure import Figure

    axes = Figure(figsize=(7, 4), layout="constrained").subplots()
    axes.set(title=title, xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.3)
    return axes


def save(axes, path, legend_place):
    axes.legend(loc=legend_place, fontsize="small")
    path.parent.mkdir(exist_ok=True)
    axes.figure.savefig(path, dpi=110)


def convergence(results, path):
    axes = new_axes("Convergence on Xu, He and Yuan's problem, n = 100", "iteration (logarithmic beyond 10)", "natural residual")
    histories = groups(results["cases"])["history"]
    for (solver, case), marker in zip(histories.items(), "osD^v<>"):
        residuals = [float(word) for word in case.get("label", "").split()]
        axes.semilogy(residuals, label=solver, marker=marker if len(residuals) < 50 else None,
                      fillstyle="none")
    axes.set_xscale("symlog", linthresh=10, linscale=1.5)
    axes.set_xticks([0, 2, 4, 6, 8, 10, 30, 100, 300], labels=[0, 2, 4, 6, 8, 10, 30, 100, 300])
    axes.set_xlim(left=0)
    save(axes, path, "best")


def performance_profile(results, path):
    """Dolan and Moré's profile. A second entry for Orthant, in sparse storage, is left out."""
    axes = new_axes("Performance profile", "time, as a multiple of the fastest solver's",
                    "problems solved")
    slowdowns = {}
    for group in groups(results["cases"]).values():
        times = {solver: seconds_of(group, solver) for solver in group if solver != "orthant-sparse"}
        solved = {solver: time for solver, time in times.items() if time}
        for solver, time in solved.items():
            slowdowns.setdefault(solver, []).append(time / min(solved.values()))
    right_edge = 2 * max((max(values) for values in slowdowns.values()), default=1)
    for solver, values in slowdowns.items():
        axes.step([1, *sorted(values), right_edge], [*range(len(values) + 1), len(values)],
                  where="post", label=solver, linewidth=2.5 if solver == "orthant" else 1.3)
    axes.set(xscale="log", xlim=(1, right_edge), ylim=(0, None))
    save(axes, path, "lower right")
