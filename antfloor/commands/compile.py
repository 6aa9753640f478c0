def compile() -> None:
    """Compile the search now, so that no first run waits for it. It takes a few minutes.

    \b
    Example:
      antfloor compile
    """
    from aco_core.search.compiling import compile_kernels, compile_own_rules, compile_repair, compile_sampling
    from aco_core.search.engines.choice import ENGINES
    from aco_core.search.engines.general_colony import LotsColony
    from aco_core.search.engines.paper_methods import SEARCHES, cut_lots

    compile_kernels(*ENGINES, LotsColony)
    compile_kernels(compile_sampling, compile_own_rules, cut_lots, *SEARCHES.values())
    compile_repair()
    print("The search is compiled.")
