# The paper's experiments. docs/paper.md has the options and the results.

PAPER_SOLVE := $(BUILD)/tests/reproduce/solve

$(PAPER_SOLVE): $(call objects,tests/reproduce/solve.c) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBRARY_LIBS) -lsndfile -o $@
