//! The `App`, its schedules, time, input and camera controls.
