// Suggests the time zones that the browser knows, its own first.

const list = document.createElement("datalist");
list.id = "zones";
for (const zone of new Set([Intl.DateTimeFormat().resolvedOptions().timeZone, ...Intl.supportedValuesOf("timeZone")])) {
  list.append(new Option("", zone));
}
document.body.append(list);
document.getElementById("timeZone").setAttribute("list", list.id);
