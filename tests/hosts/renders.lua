-- SPDX-License-Identifier: GPL-3.0-or-later
-- Opens the session that session.lua made, and renders it from frame $START in every state that a
-- producer may leave the plugin in: while the song plays, and straight after another render.

local steps = dofile(os.getenv "STEPS")
local start = tonumber(os.getenv "START")

steps.settle()
steps.roll(1)
steps.play_on(1)
steps.bounce("playing", start)
steps.bounce("again", start)
steps.export("playing", start)
steps.export("again", start)

close_session()
print("session rendered")
