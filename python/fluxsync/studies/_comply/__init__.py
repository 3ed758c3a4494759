"""The four grid-forming tests of MISO's BPM-015 Appendix H, as an engineering screen."""
