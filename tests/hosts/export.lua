-- SPDX-License-Identifier: GPL-3.0-or-later
-- Exports the session that session.lua made. ardour7-export would not wait for Ardour to make up
-- for the latency, and on a busy machine its export may be out of step, or never start.

local steps = dofile(os.getenv "STEPS")
steps.settle()
steps.export("export")
close_session()
print("session exported")
