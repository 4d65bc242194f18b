# The paper's experiments. docs/paper.md has the options and the results.

PACKAGES_reproduce := libcmocka-dev fonts-dejavu-core python3-scipy python3-soundfile

PAPER_SOLVE := $(BUILD)/paper/solve
PAPER_PHASE := $(BUILD)/paper/phase

$(BUILD)/obj/bench/paper/%.o: PROJECT_CPPFLAGS += -Itests

$(PAPER_SOLVE): $(call objects,bench/paper/solve.c) $(SINGLE_THREAD) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBRARY_LIBS) -lsndfile -o $@

$(call objects,bench/paper/phase_draw.c): \
    FILE_CFLAGS += $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags cairo))

$(PAPER_PHASE): $(call objects,$(wildcard bench/paper/phase*.c)) $(SUPPORT) $(SINGLE_THREAD) $(ARCHIVE)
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

.PHONY: reproduce reproduce-figure reproduce-tables bench-paper
reproduce: reproduce-figure $(if $(CORPUS),reproduce-tables)
	$(if $(CORPUS),,@echo "Set CORPUS to a folder of clips with true stems to get the tables too.")

reproduce-figure: $(PAPER_PHASE)
	@$< $(BUILD)/phase.png $(PHASE_SIZE) $(PHASE_TRIALS) $(PHASE_RANKS) $(PHASE_SPARSITIES)

reproduce-tables: $(BUILD)/unsing
	$(call require,CORPUS,a folder of clips with vocals and backing stems)
	@$(QUALITY_PYTHON) bench/paper/tables.py --jobs $(JOBS) \
	    --excerpt $(or $(EXCERPT),$(PAPER_EXCERPT)) "$(CORPUS)" $<

bench-paper: $(PAPER_SOLVE)
	$(call require,CLIP,a folder with 30 s of stereo vocals and backing)
	@$(QUALITY_PYTHON) bench/paper/bench_paper.py --excerpt $(or $(EXCERPT),30) "$(CLIP)" $<
