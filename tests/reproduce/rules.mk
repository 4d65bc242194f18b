# The paper's experiments. docs/paper.md has the options and the results.

TEST_PACKAGES += libcairo2-dev fonts-dejavu-core

PAPER_SOLVE := $(BUILD)/tests/reproduce/solve
PAPER_PHASE := $(BUILD)/tests/reproduce/phase

$(PAPER_SOLVE): $(call objects,tests/reproduce/solve.c) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBRARY_LIBS) -lsndfile -o $@

$(call objects,tests/reproduce/phase_draw.c): \
    FILE_CFLAGS += $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags cairo))

$(PAPER_PHASE): $(call objects,$(wildcard tests/reproduce/phase*.c)) $(SUPPORT) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBRARY_LIBS) $(shell $(PKG_CONFIG) --libs cairo) -o $@

ifeq ($(GRID),paper)
PHASE_SIZE       := 400
PHASE_TRIALS     := 10
PHASE_RANKS      := 1,11,21,31,41,51,61,71,81
PAPER_EXCERPT    := 30
else
PHASE_SIZE       := 80
PHASE_TRIALS     := 2
PHASE_RANKS      := 1,3,5,7,9,11,13,15
PAPER_EXCERPT    := 5
endif
PHASE_SPARSITIES := 0.02,0.04,0.06,0.08,0.1,0.12,0.14,0.16,0.18,0.2

.PHONY: reproduce reproduce-figure reproduce-tables bench-paper test-reproduce
reproduce: reproduce-figure $(if $(CORPUS),reproduce-tables)
	$(if $(CORPUS),,@echo "Set CORPUS to a folder of clips with true stems to get the tables too.")

reproduce-figure: $(PAPER_PHASE)
	@$< $(BUILD)/phase.png $(PHASE_SIZE) $(PHASE_TRIALS) $(PHASE_RANKS) $(PHASE_SPARSITIES)

reproduce-tables: $(BUILD)/unsing
	$(call require,CORPUS,a folder of clips with vocals and backing stems)
	@$(QUALITY_PYTHON) tests/reproduce/tables.py --jobs $(JOBS) \
	    --excerpt $(or $(EXCERPT),$(PAPER_EXCERPT)) "$(CORPUS)" $<

bench-paper: $(PAPER_SOLVE)
	$(call require,CLIP,a folder with 30 s of stereo vocals and backing)
	@$(QUALITY_PYTHON) tests/reproduce/bench_paper.py --excerpt $(or $(EXCERPT),30) "$(CLIP)" $<

test-reproduce: $(PAPER_PHASE) $(PAPER_SOLVE) $(BUILD)/unsing $(BUILD)/tests/write-song
	LSAN_OPTIONS=suppressions=tests/cli/leaks.supp:print_suppressions=0 \
	    UNSING_BUILD=$(BUILD) $(QUALITY_PYTHON) -m unittest discover -v -s tests/reproduce

test: test-reproduce
