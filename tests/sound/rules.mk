# How well the command separates speech, and the real songs in $(SHARED) where they are present.

TEST_PACKAGES += espeak-ng

.PHONY: test-sound
test-sound: $(BUILD)/unsing $(BUILD)/tests/write-song
	UNSING_BUILD=$(BUILD) UNSING_SHARED=$(SHARED) $(QUALITY_PYTHON) -m unittest discover -v -s tests/sound

# Scores are the same under a sanitizer, only slower.
test: $(if $(SANITIZE),,test-sound)
