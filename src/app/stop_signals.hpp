// Lets SIGTERM, SIGINT and SIGUSR1 end a run at the next whole step.
#pragma once

namespace mhd {

void catch_stop_signals();
/// The signal that this rank has received, or 0.
int stop_signal();

}  // namespace mhd
