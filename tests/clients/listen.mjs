// Prints each event of a stream on a line, as a standard EventSource client hears it.
import { EventSource } from "eventsource";

new EventSource(process.argv[2]).onmessage = (event) => console.log(event.data);
