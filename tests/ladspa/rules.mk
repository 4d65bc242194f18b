# The test of the LADSPA plugin.

# The LV2 tests' guard, turned on this binary.
$(BUILD)/obj/tests/ladspa/imports.o: FILE_CFLAGS += -DHOST_BUNDLE='"$(dir $(LADSPA_BINARY))"'
$(BUILD)/obj/tests/ladspa/imports.o: tests/lv2/imports.c
	@mkdir -p $(@D)
	$(COMPILE)

$(BUILD)/tests/ladspa/test_ladspa: $(call objects,tests/ladspa/test_ladspa.c tests/ladspa/imports.c \
                                   tests/lv2/guard.c) $(LADSPA_BINARY) $(SUPPORT) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $(filter-out %.a,$^) $(TEST_LIBS) -o $@

.PHONY: test-ladspa
test-ladspa: $(BUILD)/tests/ladspa/test_ladspa
	$<

test: test-ladspa
