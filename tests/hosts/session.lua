-- SPDX-License-Identifier: GPL-3.0-or-later
-- Puts the song and the plugin on a track of the Ardour session in $SESSION, and saves it.
-- Track output k feeds master input k + $SHIFT. With $BOUNCE, it also bounces the track.

local env = os.getenv
local steps = dofile(env "STEPS")
local session = steps.session
local channels = tonumber(env "CHANNELS")

local track = steps.add_track("song", channels)
track:set_strict_io(env "STRICT" == "1")

local plugin = steps.add_plugin(track, env "PLUGIN", env "FORMAT")
local insert = plugin:to_insert()

if env "PRESET" ~= "" then
	local instance = insert:plugin(0)
	assert(instance:load_preset(instance:preset_by_label(env "PRESET")), "no such preset")
else
	local mode = 2 -- The third control
	assert(ARDOUR.LuaAPI.set_processor_param(plugin, mode, tonumber(env "MODE")), "no mode")
end

if env "PIN_VOCAL" == "1" then
	local pins = ARDOUR.ChanMapping()
	for k = 0, channels - 1 do
		pins:set(ARDOUR.DataType("audio"), channels + k, k)
	end
	insert:set_output_map(0, pins)
end

steps.add_song(track)
steps.settle()

local master = session:master_out()
for _, route in ipairs({ track, master }) do
	if not route:panner_shell():isnil() then
		route:panner_shell():set_bypassed(true)
	end
end
for k = 0, track:n_outputs():n_audio() - 1 do
	track:output():audio(k):disconnect_all()
	track:output():audio(k):connect(master:input():audio(k + tonumber(env "SHIFT" or "0")):name())
end

if env "BOUNCE" == "1" then
	steps.bounce("bounce")
end

session:save_state("", false, false, false, false, false)
close_session()
print("session ready")
