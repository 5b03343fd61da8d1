// Keeps every list of columns in a form in step with the dataset that is chosen.

export function columnLists() {
  const followers = [];
  let columns = [];

  function offer({ control, type }) {
    // Text columns stay on offer, last, so that choosing one tells the user what is wrong in it.
    const suits = (column) => type === "any" || column.type === type;
    const choices = [...columns.filter(suits), ...columns.filter((column) => !suits(column))];
    control.offer(
      choices.map((one) => [one.name, suits(one) ? one.name : `${one.name} (${one.type})`]),
    );
  }

  return {
    follow(control, type) {
      followers.push({ control, type });
      offer({ control, type });
    },
    show(others) {
      columns = others;
      followers.forEach(offer);
    },
  };
}
