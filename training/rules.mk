# Training the network, which docs/training.md explains. Building and playing need none of this.

TRAINING_PACKAGES := python3-torch python3-numpy python3-scipy python3-soundfile
DATA_PACKAGES     := $(TRAINING_PACKAGES) python3-mido praat mma fluidsynth ffmpeg espeak-ng git

SCENE  ?= music
BRIDGE := $(BUILD)/training/bridge.so

# Without the two thresholds, glibc gives every step's tensors back and faults them in again.
TRAINING_PYTHON = UNSING_BRIDGE=$(abspath $(BRIDGE)) PYTHONPATH=training PYTHONDONTWRITEBYTECODE=1 \
    OPENBLAS_NUM_THREADS=1 MALLOC_TRIM_THRESHOLD_=4000000000 MALLOC_MMAP_THRESHOLD_=1000000000 \
    $(PYTHON)

BRIDGE_OBJECTS := $(call objects,$(wildcard training/*.c))

$(BRIDGE_OBJECTS): FILE_CFLAGS += $(VECTOR_CFLAGS)

$(BRIDGE): $(BRIDGE_OBJECTS) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) -shared $(PRIVATE) $^ $(FFTW_LIBS) -lm -o $@

.PHONY: training-data train
training-data: $(BRIDGE)
	$(call require,DATA,the folder to fill)
	@packaging/deps.sh $(DATA_PACKAGES)
	@$(TRAINING_PYTHON) training/prepare.py --scene $(SCENE) --jobs $(JOBS) \
	    $(if $(RECORDINGS),--recordings "$(RECORDINGS)") "$(DATA)"

train: $(BRIDGE)
	$(call require,DATA,a folder of voices and backings$(COMMA) or of songs with stems)
	@packaging/deps.sh $(TRAINING_PACKAGES)
	@$(TRAINING_PYTHON) training/train.py --scene $(SCENE) --jobs $(JOBS) --weights $(WEIGHTS) \
	    --run $(BUILD)/training $(ARGS) "$(DATA)"

# It plays the network that is compiled in, so it comes after `make train`.
.PHONY: train-postfilter
train-postfilter: $(BRIDGE)
	$(call require,DATA,a folder of Music's training data)
	@packaging/deps.sh $(TRAINING_PACKAGES)
	@$(TRAINING_PYTHON) training/postfilter.py --weights $(WEIGHTS)/postfilter.bin $(ARGS) "$(DATA)"
