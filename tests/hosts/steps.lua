-- SPDX-License-Identifier: GPL-3.0-or-later
-- Opens the Ardour session in $SESSION, and returns the steps that the other scripts take in it.

local env = os.getenv
local session = assert(load_session(env "SESSION", "test"), "no session")
local source = ARDOUR.TransportRequestSource.TRS_UI
local steps = { session = session, rate = session:nominal_sample_rate() }

-- Ardour drops a transport request that meets a locate, so `request` is repeated.
function steps.wait_until(what, condition, request)
	for try = 0, 3000 do
		if condition() then
			return
		elseif request and try % 25 == 0 then
			request()
		end
		sleep(0.02)
	end
	error("gave up waiting for " .. what)
end

-- Lets the plugins run for a second. Ardour makes up for a latency only some time after that.
function steps.settle()
	local finish = session:engine():processed_samples() + steps.rate
	steps.wait_until("the engine", function() return session:engine():processed_samples() > finish end)
end

function steps.roll(speed)
	steps.wait_until("the speed", function()
		return session:transport_sample() > 0.2 * steps.rate and math.abs(session:actual_speed() - speed) < 1e-3
	end, function()
		session:request_roll(source)
		session:request_transport_speed(speed, source)
	end)
end

function steps.play_on(seconds)
	local finish = session:transport_sample() + seconds * steps.rate
	steps.wait_until("the playing", function() return session:transport_sample() > finish end)
end

function steps.rewind()
	steps.wait_until("the stop", function() return session:transport_stopped() end,
		function() session:request_stop(false, false, source) end)
	steps.wait_until("the start", function() return session:transport_sample() == 0 end,
		function() session:goto_start(false) end)
end

-- Writes $SESSION/NAME.wav, from frame `start` or 0 to the session's end.
function steps.export(name, start)
	local export = session:simple_export()
	export:set_name(name)
	export:set_folder(env "SESSION")
	export:set_range(start or 0, session:current_end_sample())
	assert(export:set_preset(env "EXPORT_PRESET"), "no export preset")
	assert(export:check_outputs() and export:run_export(), "no export")
end

-- Bounces the track "song" through its first plugin, likewise.
function steps.bounce(name, start)
	local track = session:route_by_name("song"):to_track()
	track:bounce_range(start or 0, session:current_end_sample(), ARDOUR.InterThreadInfo(),
		track:nth_plugin(0), true, name)
end

function steps.add_track(name, channels)
	return session:new_audio_track(channels, channels, nil, 1, name,
		ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false):front()
end

function steps.add_song(track)
	local song = ARDOUR.RegionFactory.region_by_id(PBD.ID(env "REGION"))
	track:playlist():add_region(ARDOUR.RegionFactory.clone_region(song, true, false),
		Temporal.timepos_t(0), 1, false)
end

function steps.add_plugin(track, name, format)
	local plugin = ARDOUR.LuaAPI.new_plugin(session, name, ARDOUR.PluginType[format or "LV2"], "")
	assert(not plugin:isnil(), "Ardour does not find the plugin")
	assert(track:add_processor_by_index(plugin, 0, nil, true) == 0, "Ardour refuses the plugin")
	return plugin
end

return steps
