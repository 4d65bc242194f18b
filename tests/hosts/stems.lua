-- SPDX-License-Identifier: GPL-3.0-or-later
-- Makes tracks of several kinds in the empty session, and runs the editor action $ACTION on all of
-- them, twice. It exports before that, after it, and with only the stereo song's vocal left on.

local steps = dofile(os.getenv "STEPS")
local session = steps.session
local ALONE = PBD.GroupControlDisposition.NoGroup
local STRENGTH = 3

local song = steps.add_track("song", 2)
steps.add_song(song)
song:set_strict_io(true)

-- A mono track that is turned down, panned, and sent through a bus that is turned down too.
local mono = session:new_audio_track(1, 2, nil, 1, "mono", ARDOUR.PresentationInfo.max_order,
	ARDOUR.TrackMode.Normal, false):front()
local group = session:new_audio_route(2, 2, nil, 1, "group", ARDOUR.PresentationInfo.Flag.AudioBus,
	ARDOUR.PresentationInfo.max_order):front()
steps.add_song(mono)
steps.settle()
mono:output():disconnect_all(nil)
for k = 0, 1 do
	mono:output():audio(k):connect(group:input():audio(k):name())
end
mono:gain_control():set_value(0.5, ALONE)
mono:pan_azimuth_control():set_value(0.2, ALONE)
group:gain_control():set_value(0.5, ALONE)

local insert = steps.add_track("insert", 2)
ARDOUR.LuaAPI.set_processor_param(steps.add_plugin(insert, "urn:unsing:stereo-insert"), STRENGTH, 80)

local automated = steps.add_track("automated", 2)
ARDOUR.LuaAPI.plugin_automation(steps.add_plugin(automated, "urn:unsing:stereo-insert"), STRENGTH)
	:add(Temporal.timepos_t(1000), 70, false, true)

local by_hand = steps.add_track("by hand", 2)
by_hand:set_strict_io(true)
steps.add_plugin(by_hand, "urn:unsing:stereo")

local selection = ARDOUR.RouteListPtr()
for _, route in ipairs({ song, mono, group, insert, automated, by_hand, steps.add_track("three", 3) }) do
	selection:push_back(route)
end

-- Headless Ardour has no editor and no dialogs.
Editor = { get_selection = function()
	return { tracks = { routelist = function() return selection end } }
end }
LuaDialog = { MessageType = {}, ButtonType = {}, Message = function(_, text)
	return { run = function() print(text) end }
end }

-- The editor keeps only the action's bytecode, and runs it without a part of Lua's library.
function ardour() end
dofile(os.getenv "ACTION")
local action = load(string.dump(factory(), true))
coroutine, debug, dofile, package, rawget, rawset, require = nil

steps.settle()
steps.export("before")
steps.settle()
action()
song:set_name("renamed")
insert:output():audio(2):disconnect_all() -- As if its Vocal bus were removed
session:route_by_name("insert Vocal"):set_name("removed")
action()
steps.settle()
steps.export("after")

for route in session:get_routes():iter() do
	local plugins = {}
	while not route:nth_plugin(#plugins):isnil() do
		local plugin = route:nth_plugin(#plugins)
		table.insert(plugins, plugin:to_insert():plugin(0):unique_id() .. " at " ..
			math.floor(ARDOUR.LuaAPI.get_processor_param(plugin, STRENGTH)))
	end
	print("route " .. route:name() .. ": " .. table.concat(plugins, ", "))
end

session:route_by_name("song Backing"):mute_control():set_value(1, ALONE)
group:mute_control():set_value(1, ALONE)
steps.settle()
steps.export("vocal")

close_session()
print("session split")
