-- SPDX-License-Identifier: GPL-3.0-or-later
-- Opens the session that session.lua made. While the VST3 runs with its window closed, it changes
-- Mode in each way that Ardour has. After each it plays a little and exports. Then it plays and
-- bounces, and last it edits the preset and saves.

local env = os.getenv
local session = assert(load_session(env "SESSION", "test"), "no session")
local track = session:route_by_name("song"):to_track()
local insert = track:nth_plugin(0)
local plugin = insert:to_insert():plugin(0)
local MODE, STRENGTH, LIVE = 2, 3, 0

-- Ardour makes up for a new latency on a thread of its own.
local function settle()
	local start = session:engine():processed_samples()
	repeat
		sleep(0.02)
	until session:engine():processed_samples() > start + session:nominal_sample_rate()
end

-- Ardour drops a transport request that meets a locate, so each is repeated until it holds.
local function play()
	local source = ARDOUR.TransportRequestSource.TRS_UI
	local finish = session:transport_sample() + session:nominal_sample_rate() // 2
	repeat
		session:request_roll(source)
		sleep(0.1)
	until session:transport_rolling() and session:transport_sample() > finish
	repeat
		session:request_stop(false, false, source)
		sleep(0.1)
	until session:transport_stopped()
end

local function export(name)
	play()
	local job = session:simple_export()
	job:set_name(name)
	job:set_folder(env "SESSION")
	job:set_range(0, session:current_end_sample())
	assert(job:set_preset(env "EXPORT_PRESET"), "no export preset")
	assert(job:check_outputs() and job:run_export(), "no export")
	settle()
end

local function load_preset(label)
	assert(plugin:load_preset(plugin:preset_by_label(label)), "no preset " .. label)
end

settle()
plugin:save_preset("Mine")
ARDOUR.LuaAPI.set_processor_param(insert, MODE, LIVE)
export("parameter")
load_preset("Mine")
export("file")
load_preset("Acapella")
export("program")
play()
track:bounce_range(0, session:current_end_sample(), ARDOUR.InterThreadInfo(), insert, true, "bounce")

ARDOUR.LuaAPI.set_processor_param(insert, STRENGTH, 33)
settle()
session:save_state("", false, false, false, false, false)
close_session()
print("session ready")
