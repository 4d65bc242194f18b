# The bundle's Turtle.

GENERATE := $(BUILD)/obj/ttl/generate

$(BUILD)/obj/ttl/%.o: PROJECT_CPPFLAGS += -Iplugin

$(GENERATE): $(call objects,ttl/generate.c) $(PORTS_OBJECTS)
	$(LINK) $^ -lm -o $@

$(BUNDLE)/unsing.ttl: $(GENERATE)
	@mkdir -p $(@D)
	$< plugins > $@

$(BUNDLE)/manifest.ttl: $(GENERATE) ttl/presets.ttl
	@mkdir -p $(@D)
	$< manifest $$(sed -n 's/^<\(.*\)>$$/\1/p' ttl/presets.ttl) > $@

$(BUNDLE)/presets.ttl: ttl/presets.ttl
	install -D -m 644 $< $@

bundle: $(addprefix $(BUNDLE)/,manifest.ttl unsing.ttl presets.ttl)
