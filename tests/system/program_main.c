/* The program's main() is hidden like all its symbols; fork_server.py calls it through this. */
int main(int argc, char **argv);

__attribute__((visibility("default"))) int ProgramMain(int argc, char **argv)
{
  return main(argc, argv);
}
