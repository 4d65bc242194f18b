# Fitting the separator's constants, and checking that each cue pays. docs/quality.md has the method.

BRIDGE := $(BUILD)/tests/bridge.so
FIT     = UNSING_BRIDGE=$(BRIDGE) $(QUALITY_PYTHON) tests/tuning/fit.py

$(BRIDGE): $(call objects,tests/tuning/bridge.c) $(SUPPORT) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) -shared $(PRIVATE) $^ $(FFTW_LIBS) -lm -o $@

.PHONY: fit bench-halves bench-ablation
fit bench-halves bench-ablation: $(BRIDGE)
	$(call require,CORPUS,a folder of clips with vocals and backing stems)
	@$(FIT) $(@:bench-%=%) "$(CORPUS)" $(ARGS)
