"""One study over several servers, each of which holds some counties or states."""
