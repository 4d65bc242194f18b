# The test of packaging/demo.

$(BUILD)/tests/test_demo: $(call objects,tests/demo/test_demo.c) $(SUPPORT)
	@mkdir -p $(@D)
	$(LINK) $^ -lsndfile -lcmocka -lm -o $@

.PHONY: test-demo
test-demo: $(BUILD)/tests/test_demo $(DEMO) bundle
	$< $(DEMO)

test: test-demo
