# The bundle's Turtle.

GENERATE := $(BUILD)/obj/ttl/generate

$(BUILD)/obj/ttl/%.o: PROJECT_CPPFLAGS += -Iplugin

$(GENERATE): $(call objects,ttl/generate.c) $(PORTS_OBJECTS)
	$(LINK) $^ -lm -o $@

TURTLE := $(addprefix $(BUNDLE)/,manifest.ttl unsing.ttl gui.ttl presets.ttl)

$(TURTLE): $(BUNDLE)/%.ttl: $(GENERATE) Makefile
	@mkdir -p $(@D)
	$(call brief,GEN) $< $* $(VERSION) > $@

bundle: $(TURTLE)
