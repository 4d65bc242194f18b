# Scoring on clips with true stems. The Quality benchmark section of docs/paper.md has the options.

TEST_PACKAGES += python3-numpy python3-scipy python3-soundfile python3-mir-eval ffmpeg sox

JOBS ?= 2

# Python with this folder's modules in reach, leaving nothing in the source tree.
QUALITY_PYTHON = PYTHONPATH=tests/quality PYTHONDONTWRITEBYTECODE=1 $(PYTHON)

# Stops make with a message unless the named variable is set. $(2) says what it is for.
require = $(if $($(1)),,$(error Set $(1) to $(2)))

.PHONY: bench-quality bench-speech test-quality
bench-quality: $(BUILD)/unsing
	$(call require,CORPUS,a folder of clips with vocals and backing stems)
	@$(QUALITY_PYTHON) tests/quality/bench_quality.py --jobs $(JOBS) --excerpt $(or $(EXCERPT),0) \
	    $(if $(filter 1,$(BSS)),--bss) $(if $(filter 1,$(DUET)),--duet) \
	    $(if $(filter 1,$(TREATED)),--treated) $(if $(filter 0,$(LEAKS)),--no-leaks) \
	    "$(CORPUS)" $< $(ARGS)

bench-speech: $(BUILD)/unsing
	$(call require,DATA,the folder that make training-data SCENE=speech filled)
	@$(QUALITY_PYTHON) tests/quality/bench_speech.py --modes $(or $(MODES),live balanced studio) \
	    --jobs $(JOBS) "$(DATA)/test/clips" $< $(ARGS)

test-quality:
	UNSING_SHARED=$(SHARED) $(QUALITY_PYTHON) -m unittest discover -v -s tests/quality

# It runs none of the C, so a sanitizer has nothing to see.
test: $(if $(SANITIZE),,test-quality)
