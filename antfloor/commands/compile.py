def compile() -> None:
    """Compile the search now, so that no first run waits for it. It takes about a minute.

    \b
    Example:
      antfloor compile
    """
    from aco_core.search import colonies
    from aco_core.search.compiling import compile_kernels, compile_repair

    compile_kernels(colonies.ParallelColony, colonies.StageColony, colonies.CriticalColony, colonies.FlowColony)
    compile_repair()
    print("The search is compiled.")
