# The command.

BUILD_PACKAGES += libsndfile1-dev libmpg123-dev libogg-dev libcairo2-dev

COMMAND := $(BUILD)/unsing

# pkg-config is asked inside the recipes, since `make deps` may have yet to install it.
$(call objects,src/cli/plot.c): FILE_CFLAGS += $$($(PKG_CONFIG) --cflags cairo)
$(call objects,src/cli/channels.c): FILE_CFLAGS += $(VECTOR_CFLAGS)

$(COMMAND): $(call objects,$(wildcard src/cli/*.c)) $(ARCHIVE)
	$(LINK) $^ $(LIBRARY_LIBS) $$($(PKG_CONFIG) --libs sndfile libmpg123 ogg cairo) -o $@

all: $(COMMAND)
