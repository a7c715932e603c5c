const defaultQuery = `# Sign in, then put this under Headers:
#   {"Authorization": "Bearer ACCESS_TOKEN"}
# A session cookie works too.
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
