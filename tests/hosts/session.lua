-- SPDX-License-Identifier: GPL-3.0-or-later
-- Puts the song and the plugin on a track of the Ardour session in $SESSION, and saves it.
-- Track output k feeds master input k + $SHIFT. With $BOUNCE, it also bounces the track.

local env = os.getenv
local session = assert(load_session(env "SESSION", "test"), "no session")
local channels = tonumber(env "CHANNELS")

local track = session:new_audio_track(channels, channels, nil, 1, "song",
	ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false):front()
track:set_strict_io(env "STRICT" == "1")

local format = ARDOUR.PluginType[env "FORMAT" or "LV2"]
local plugin = ARDOUR.LuaAPI.new_plugin(session, env "PLUGIN", format, "")
assert(not plugin:isnil(), "Ardour does not find the plugin")
assert(track:add_processor_by_index(plugin, 0, nil, true) == 0, "Ardour refuses the plugin")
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

local song = ARDOUR.RegionFactory.region_by_id(PBD.ID(env "REGION"))
track:playlist():add_region(ARDOUR.RegionFactory.clone_region(song, true, false),
	Temporal.timepos_t(0), 1, false)

-- The plugin runs live for a second, by the engine's count.
local start = session:engine():processed_samples()
repeat
	sleep(0.02)
until session:engine():processed_samples() > start + session:nominal_sample_rate()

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
	track:bounce_range(0, song:length():samples(), ARDOUR.InterThreadInfo(), plugin, true, "bounce")
end

session:save_state("", false, false, false, false, false)
close_session()
print("session ready")
