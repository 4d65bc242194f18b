# The test of bench/paper.

.PHONY: test-reproduce
test-reproduce: $(PAPER_PHASE) $(PAPER_SOLVE) $(BUILD)/unsing $(BUILD)/tests/write-song
	LSAN_OPTIONS=suppressions=tests/cli/leaks.supp:print_suppressions=0 \
	    UNSING_BUILD=$(BUILD) $(QUALITY_PYTHON) -m unittest discover -v -s tests/reproduce

test: test-reproduce
