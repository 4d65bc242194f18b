# Tests of the built bundle, through lilv. Every test_NAME.c is a cmocka program, which
# `make lv2-NAME` runs alone.

TEST_PACKAGES += liblilv-dev lv2-dev sordi

# The host of host.h, for other programs too.
LV2_HOST      := $(call objects,tests/lv2/host.c tests/lv2/offer.c)
LV2_HOST_LIBS  = $(shell $(PKG_CONFIG) --libs lilv-0)
LILV_CPPFLAGS  = $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags lilv-0))
LV2_DEFINES   := -DHOST_BUNDLE='"$(BUNDLE)"' -DUNSING_COMMAND='"$(BUILD)/unsing"'
TIDY_FLAGS    += $(LV2_DEFINES)

$(BUILD)/obj/tests/lv2/%.o: PROJECT_CPPFLAGS += -Iplugin $(LILV_CPPFLAGS) $(LV2_DEFINES)

LV2_PROGRAMS := $(wildcard tests/lv2/test_*.c)
LV2_HELPERS  := $(BUILD)/obj/liblv2tests.a
LV2_TESTS    := $(patsubst tests/lv2/test_%.c,lv2-%,$(LV2_PROGRAMS))

$(LV2_HELPERS): $(call objects,$(filter-out $(LV2_PROGRAMS),$(wildcard tests/lv2/*.c)))
	$(MAKE_ARCHIVE)

$(BUILD)/tests/lv2/%: $(BUILD)/obj/tests/lv2/%.o $(LV2_HELPERS) $(SUPPORT)
	@mkdir -p $(@D)
	$(LINK) $^ $(LV2_HOST_LIBS) -lsndfile -lcmocka -lm -o $@

.PHONY: test-lv2 $(LV2_TESTS) validate
$(LV2_TESTS): lv2-%: $(BUILD)/tests/lv2/test_% bundle
	$<

validate: bundle
	lv2_validate $(BUNDLE)/*.ttl

test-lv2: validate $(LV2_TESTS)
test: test-lv2

lv2-command: $(BUILD)/unsing

# The tests in which threads meet, for SANITIZE=thread.
.PHONY: test-threads test-long
test-threads: $(addprefix lv2-,races company priority inline_display) unit-pcp_converge cli-pipes cli-safety
	$(CLI_UNITTEST) test_video.Video

test-long: $(BUILD)/tests/lv2/test_endurance bundle
	$< long

# It holds VERSION.
$(BUILD)/obj/tests/lv2/test_turtle.o: Makefile
