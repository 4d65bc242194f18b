-- SPDX-License-Identifier: GPL-3.0-or-later
-- Opens the session that session.lua made, and exports it. Ardour makes up for a latency some time
-- after a plugin first runs. ardour7-export does not wait for that, and on a busy machine its
-- export may be out of step, or never start.

local env = os.getenv
local session = assert(load_session(env "SESSION", "test"), "no session")

local start = session:engine():processed_samples()
repeat
	sleep(0.02)
until session:engine():processed_samples() > start + session:nominal_sample_rate()

local export = session:simple_export()
export:set_name("export")
export:set_folder(env "SESSION")
export:set_range(0, session:current_end_sample())
assert(export:set_preset(env "EXPORT_PRESET"), "no export preset")
assert(export:check_outputs() and export:run_export(), "no export")

close_session()
print("session exported")
