# The per-sample loops are vectorised, but without fused multiply-adds: a sample must round alike
# in a loop's body and in its remainder, or the output would depend on the host's block size.
$(call objects,src/stream/timeline.c src/stream/mixer.c): \
    FILE_CFLAGS += -O3 -fno-trapping-math -ffp-contract=off
