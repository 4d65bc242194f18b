-- SPDX-License-Identifier: GPL-3.0-or-later
-- Opens the session that session.lua made, and gives its audio threads real-time priority. Plays it
-- at each of $SPEEDS, then bounces and exports it, and marks each step in $PROBE_LOG.

local env = os.getenv

local function mark(name)
	local log = assert(io.open(env "PROBE_LOG", "a"))
	log:write("mark " .. name .. "\n")
	log:close()
end

-- Ardour drops a transport request that meets a locate, so `request` is repeated.
local function wait_until(what, condition, request)
	for try = 0, 1000 do
		if condition() then
			return
		elseif request and try % 25 == 0 then
			request()
		end
		sleep(0.02)
	end
	error("gave up waiting for " .. what)
end

local session = assert(load_session(env "SESSION", "test"), "no session")
local track = session:route_by_name("song"):to_track()
local plugin = track:nth_plugin(0)
local rate = session:nominal_sample_rate()
local source = ARDOUR.TransportRequestSource.TRS_UI

-- The dummy backend takes no priority itself. JACK's would, but often loses its server on loading.
assert(os.execute [[
	for task in $(grep -lE '^(RT-|audioengine)' /proc/$PPID/task/*/comm | cut -d/ -f5); do
		chrt --fifo --pid 20 $task || exit
	done
]], "no real-time priority")

local function play(speed)
	wait_until("the speed", function()
		return session:transport_sample() > 0.2 * rate and math.abs(session:actual_speed() - speed) < 1e-3
	end, function()
		session:request_roll(source)
		session:request_transport_speed(speed, source)
	end)
end

local function rewind()
	wait_until("the stop", function() return session:transport_stopped() end,
		function() session:request_stop(false, false, source) end)
	wait_until("the start", function() return session:transport_sample() == 0 end,
		function() session:goto_start(false) end)
end

-- So that the render depends on nothing that was played before it.
local function restart_plugin()
	for _, switch in ipairs({ plugin.deactivate, plugin.activate }) do
		switch(plugin)
		local finish = session:engine():processed_samples() + 0.2 * rate
		wait_until("the engine", function() return session:engine():processed_samples() > finish end)
	end
end

for speed in env("SPEEDS"):gmatch("%S+") do
	play(tonumber(speed))
	mark(speed)
	local finish = session:transport_sample() + speed * rate
	wait_until("a second of playing", function() return session:transport_sample() > finish end)
	mark("rest")
	rewind()
end

restart_plugin()
mark("bounce")
track:bounce_range(0, session:current_end_sample(), ARDOUR.InterThreadInfo(), plugin, true, "bounce")
mark("rest")

restart_plugin()
mark("export")
local export = session:simple_export()
export:set_name("export")
export:set_folder(env "SESSION")
export:set_range(0, session:current_end_sample())
assert(export:set_preset(env "EXPORT_PRESET"), "no export preset")
assert(export:check_outputs() and export:run_export(), "no export")
mark("rest")

close_session()
print("session played")
