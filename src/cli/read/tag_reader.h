// SPDX-License-Identifier: GPL-3.0-or-later

/// Gathers the tags of a file from wherever they sit. Where two disagree, the format's own wins.

#ifndef UNSING_CLI_TAG_READER_H
#define UNSING_CLI_TAG_READER_H

#include "cli/read/demuxer.h"
#include "cli/tags/tags.h"

/// `demuxer` may be closed. For Ogg, `tags->xiph` must already hold the packet of comments.
void tags_read(Tags* tags, Source* source, const Probe* probe, const Demuxer* demuxer);

#endif
