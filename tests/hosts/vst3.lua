-- SPDX-License-Identifier: GPL-3.0-or-later
-- Opens the session that session.lua made. While the VST3 runs with its window closed, it changes
-- Mode in each way that Ardour has. After each it plays a little and exports. Then it plays and
-- bounces, and last it edits the preset and saves.

local steps = dofile(os.getenv "STEPS")
local insert = steps.session:route_by_name("song"):nth_plugin(0)
local plugin = insert:to_insert():plugin(0)
local MODE, STRENGTH, LIVE = 2, 3, 0

local function load_preset(label)
	assert(plugin:load_preset(plugin:preset_by_label(label)), "no preset " .. label)
end

local function play_and(render, name)
	steps.roll(1)
	steps.play_on(0.5)
	steps.rewind()
	render(name)
	steps.settle()
end

steps.settle()
plugin:save_preset("Mine")
ARDOUR.LuaAPI.set_processor_param(insert, MODE, LIVE)
play_and(steps.export, "parameter")
load_preset("Mine")
play_and(steps.export, "file")
load_preset("Acapella")
play_and(steps.export, "program")
play_and(steps.bounce, "bounce")

ARDOUR.LuaAPI.set_processor_param(insert, STRENGTH, 33)
steps.settle()
steps.session:save_state("", false, false, false, false, false)
close_session()
print("session ready")
