# The training pipeline, for a few steps on synthetic sound.

TEST_PACKAGES += $(DATA_PACKAGES) timgm6mb-soundfont

.PHONY: test-training network-reference
test-training: $(BRIDGE) $(BUILD)/unsing $(BUILD)/tests/write-song
	UNSING_BUILD=$(BUILD) $(TRAINING_PYTHON) -m unittest discover -v -s tests/training

# Python cannot load a library that was built with a sanitizer.
test: $(if $(SANITIZE),,test-training)

# For after a change to the network's layers.
network-reference: $(BRIDGE)
	$(TRAINING_PYTHON) tests/training/reference.py tests/unit/network_reference.bin
