/* igraph's SIR is in its C library alone. simulation_peers.py compiles this and calls it. */
#include <igraph/igraph.h>
#include <stdlib.h>

igraph_t *make_graph(long n_nodes, long n_edges, const igraph_integer_t *ends) {
    igraph_t *graph = malloc(sizeof *graph);
    igraph_vector_int_t view;
    igraph_create(graph, igraph_vector_int_view(&view, ends, 2 * n_edges), n_nodes,
                  IGRAPH_UNDIRECTED);
    return graph;
}

void run_sir(const igraph_t *graph, double tau, double gamma, long seed, long runs, long *sizes) {
    igraph_vector_ptr_t results;
    igraph_vector_ptr_init(&results, 0);
    igraph_rng_seed(igraph_rng_default(), seed);
    igraph_sir(graph, tau, gamma, runs, &results);
    for (long run = 0; run < runs; ++run) {
        igraph_sir_t *result = VECTOR(results)[run];
        sizes[run] = igraph_vector_int_tail(&result->no_r);
        igraph_sir_destroy(result);
    }
    igraph_vector_ptr_destroy_all(&results);
}
