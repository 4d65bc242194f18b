$(BUILD)/tests/gui/play: $(call objects,tests/gui/play.c)
	@mkdir -p $(@D)
	$(LINK) $^ -ljack -lsndfile -o $@
