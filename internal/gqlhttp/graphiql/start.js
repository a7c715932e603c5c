const defaultQuery = `# Sign in first, then put this under Headers below:
#   {"Authorization": "Bearer ACCESS_TOKEN"}
# A session cookie in this browser works too.
{
  me {
    id
    email
    fullName
  }
}
`;

const root = document.getElementById("graphiql");
const fetcher = GraphiQL.createFetcher({ url: root.dataset.endpoint, enableIncrementalDelivery: false });
ReactDOM.createRoot(root).render(
  React.createElement(GraphiQL, { fetcher, defaultQuery, defaultEditorToolsVisibility: "headers" }),
);
