-- SPDX-License-Identifier: GPL-3.0-or-later
-- Opens the session that session.lua made, and gives its audio threads real-time priority. Plays it
-- at each of $SPEEDS, then bounces and exports it, and marks each step in $PROBE_LOG.

local steps = dofile(os.getenv "STEPS")

local function mark(name)
	local log = assert(io.open(os.getenv "PROBE_LOG", "a"))
	log:write("mark " .. name .. "\n")
	log:close()
end

-- The dummy backend takes no priority itself. JACK's would, but often loses its server on loading.
assert(os.execute [[
	for task in $(grep -lE '^(RT-|audioengine)' /proc/$PPID/task/*/comm | cut -d/ -f5); do
		chrt --fifo --pid 20 $task || exit
	done
]], "no real-time priority")

for speed in os.getenv("SPEEDS"):gmatch("%S+") do
	steps.roll(tonumber(speed))
	mark(speed)
	steps.play_on(tonumber(speed))
	mark("rest")
	steps.rewind()
end

mark("bounce")
steps.bounce("bounce")
mark("export")
steps.export("export")
mark("rest")

close_session()
print("session played")
