-- SPDX-License-Identifier: GPL-3.0-or-later

ardour {
	["type"] = "EditorAction",
	name = "Unsing: Split into Vocal and Backing",
	license = "GPL-3.0-or-later",
	author = "The Unsing developers",
	description = [[Puts Unsing on each selected audio track, and gives it a Vocal and a Backing bus.]],
}

-- Ardour saves only the function that this returns, so all that it uses must be inside it.
function factory() return function()
	local VARIANTS = { -- By the number of channels
		[1] = "urn:unsing:mono",
		[2] = "urn:unsing:stereo",
		[4] = "urn:unsing:4ch",
		[6] = "urn:unsing:6ch",
		[8] = "urn:unsing:8ch",
	}
	local STEMS = { "Backing", "Vocal" } -- In the order of the plugin's outputs
	local BACKING_GAIN, VOCAL_GAIN = 0, 1 -- The plugin's first controls
	local OFF = -60 -- dB

	local function plugin_of(processor)
		return processor:to_insert():plugin(0)
	end

	local function find_unsing(track)
		for i = 0, math.huge do
			local processor = track:nth_plugin(i)
			if processor:isnil() then
				return nil
			elseif plugin_of(processor):name():find("^Unsing ") then
				return processor
			end
		end
	end

	-- The numbers of the controls that a user can set.
	local function controls_of(processor)
		local plugin, controls = plugin_of(processor), {}
		for control = 0, plugin:parameter_count() - 1 do
			local port, found = plugin:nth_parameter(control, false)
			if found[2] and plugin:parameter_is_input(port) then
				table.insert(controls, control)
			end
		end
		return controls
	end

	local function is_automated(processor)
		for _, control in ipairs(controls_of(processor)) do
			local _, points = ARDOUR.LuaAPI.plugin_automation(processor, control)
			if points and not points:isnil() and points:size() > 0 then
				return true
			end
		end
		return false
	end

	-- A new plugin goes last, so that the track's other plugins and its sends hear what they did.
	-- Another variant hands on its place and its settings. Returns what went wrong, or nil.
	local function place_plugin(track, old, uri)
		local new = ARDOUR.LuaAPI.new_plugin(Session, uri, ARDOUR.PluginType.LV2, "")
		if new:isnil() then
			return "Ardour does not find the LV2 plugin " .. uri
		elseif not old then
			return track:add_processor_by_index(new, -1, nil, true) ~= 0 and "Ardour refuses the plugin" or nil
		elseif not plugin_of(old):unique_id():find("^urn:unsing:") or is_automated(old) then
			return "its Unsing is automated or not the LV2, and cannot be replaced without loss"
		end
		for _, control in ipairs(controls_of(old)) do
			local value = ARDOUR.LuaAPI.get_processor_param(old, control)
			ARDOUR.LuaAPI.set_processor_param(new, control, value)
		end
		return track:replace_processor(old, new, nil) ~= 0 and "Ardour refuses the plugin" or nil
	end

	-- For each of the track's outputs, up to the last that is in use, the ports that it feeds.
	local function destinations_of(track)
		local _, found = Session:engine():get_backend_ports("", ARDOUR.DataType("audio"),
			ARDOUR.PortFlags.IsInput, C.StringVector())
		local destinations = {}
		for k = 1, track:n_outputs():n_audio() do
			destinations[k] = {}
			for input in found[4]:iter() do
				if track:output():audio(k - 1):connected_to(input) then
					table.insert(destinations[k], input)
				end
			end
		end
		while #destinations > 0 and #destinations[#destinations] == 0 do
			table.remove(destinations)
		end
		return destinations
	end

	-- Ardour connects a new bus to the master on another thread, which must have its turn first.
	local function reconnect(bus, destinations)
		local last = bus:output():audio(bus:n_outputs():n_audio() - 1)
		for _ = 1, 100 do
			if last:connected() then
				break
			end
			ARDOUR.LuaAPI.usleep(10000)
		end
		bus:output():disconnect_all(nil)
		for k, ports in ipairs(destinations) do
			for _, port in ipairs(ports) do
				bus:output():audio(k - 1):connect(port)
			end
		end
	end

	local function panning_of(route)
		local shell = route:panner_shell()
		local panning = { bypassed = shell:isnil() or shell:bypassed(), values = {} }
		for _, name in ipairs({ "pan_width_control", "pan_azimuth_control" }) do
			local control = route[name](route)
			if not control:isnil() then
				table.insert(panning.values, { name, control:get_value() })
			end
		end
		return panning
	end

	local function set_panning(route, panning)
		for _, setting in ipairs(panning.values) do
			local control = route[setting[1]](route)
			if not control:isnil() then
				control:set_value(setting[2], PBD.GroupControlDisposition.NoGroup)
			end
		end
		if not route:panner_shell():isnil() then
			route:panner_shell():set_bypassed(panning.bypassed)
		end
	end

	-- Feeds a new bus from the track's outputs for the stem. Returns it, or nil.
	local function add_bus(track, stem, channels, outputs)
		local busses = Session:new_audio_route(channels, outputs, nil, 1,
			track:name() .. " " .. STEMS[stem], ARDOUR.PresentationInfo.Flag.AudioBus,
			track:presentation_info_ptr():order() + stem)
		if busses:empty() then
			return nil
		end
		for k = 0, channels - 1 do
			local output = track:output():audio((stem - 1) * channels + k)
			output:disconnect_all()
			output:connect(busses:front():input():audio(k):name())
		end
		return busses:front()
	end

	-- A track that was split before, by this script or by hand, lacks at most a bus that was removed.
	local function complete(track, channels)
		local master = Session:master_out()
		local outputs = master:isnil() and channels or master:n_inputs():n_audio()
		for stem = 1, #STEMS do
			local first = track:output():audio((stem - 1) * channels)
			local to_master = not master:isnil() and first:connected_to(master:input():audio(0):name())
			if (to_master or not first:connected()) and not add_bus(track, stem, channels, outputs) then
				return "Ardour cannot add a bus"
			end
		end
	end

	-- Returns what went wrong, or nil.
	local function split(track)
		local function streams_into(processor)
			return processor:input_streams():n_audio()
		end
		local old = find_unsing(track)
		local destinations, panning, strict = destinations_of(track), panning_of(track), track:strict_io()
		local outputs_before = streams_into(track:main_outs())

		track:set_strict_io(false) -- Or the track would play only the plugin's first outputs
		local channels = streams_into(old or track:main_outs())
		local uri = VARIANTS[channels]
		local in_place = old and plugin_of(old):unique_id() == uri
		if in_place and outputs_before == 2 * channels and panning.bypassed then
			return complete(track, channels)
		end
		local problem = not uri and "Unsing has no variant for " .. channels .. " channels"
			or not in_place and place_plugin(track, old, uri)
			or streams_into(track:main_outs()) ~= 2 * channels and "a plugin after Unsing mixes the stems"
		if problem then
			track:set_strict_io(strict)
			return problem
		end

		-- The main output may have been any blend. From now on, the busses' faders set that.
		ARDOUR.LuaAPI.set_processor_param(find_unsing(track), BACKING_GAIN, 0)
		ARDOUR.LuaAPI.set_processor_param(find_unsing(track), VOCAL_GAIN, OFF)

		-- The busses take over the track's panning and its destinations.
		set_panning(track, { bypassed = true, values = {} })
		track:output():disconnect_all(nil)
		for stem = 1, #STEMS do
			local bus = add_bus(track, stem, channels, math.max(#destinations, channels))
			if not bus then
				return "Ardour cannot add a bus"
			end
			set_panning(bus, panning)
			reconnect(bus, destinations)
		end
	end

	local problems, tracks = {}, {}
	for route in Editor:get_selection().tracks:routelist():iter() do
		if not route:to_track():isnil() and not route:to_track():to_audio_track():isnil() then
			table.insert(tracks, route)
		end
	end
	for _, track in ipairs(tracks) do
		local problem = split(track)
		if problem then
			table.insert(problems, track:name() .. " was not split: " .. problem .. ".")
		end
	end
	if #tracks == 0 or #problems > 0 then
		local text = #tracks == 0 and "Select the audio tracks to split." or table.concat(problems, "\n")
		LuaDialog.Message("Unsing", text, LuaDialog.MessageType.Info, LuaDialog.ButtonType.Close):run()
	end
end end
