# The command. Only it links the media libraries.

BUILD_PACKAGES += libavformat-dev libavcodec-dev libavutil-dev libswresample-dev libsndfile1-dev \
                  libogg-dev libcairo2-dev

COMMAND         := $(BUILD)/unsing
COMMAND_OBJECTS := $(call objects,$(wildcard src/cli/*.c))
COMMAND_MODULES := libavformat libavcodec libavutil libswresample sndfile ogg cairo

# pkg-config is asked inside the recipes, since `make deps` may have yet to install it. The headers
# count as the system's wherever they lie, as FFmpeg's own do not pass our warnings.
$(COMMAND_OBJECTS): FILE_CFLAGS += $$($(PKG_CONFIG) --cflags $(COMMAND_MODULES) | \
                                   sed -E 's/(^| )-I/ -isystem /g')

$(COMMAND): $(COMMAND_OBJECTS) $(SINGLE_THREAD) $(ARCHIVE)
	$(LINK) $^ $(LIBRARY_LIBS) $$($(PKG_CONFIG) --libs $(COMMAND_MODULES)) -o $@

all: $(COMMAND)
